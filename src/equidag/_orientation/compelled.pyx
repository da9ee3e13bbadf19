"""Which arcs of a DAG all equivalent DAGs share, or all of those that also keep some known arcs."""

from cpython.exc cimport PyErr_CheckSignals
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency, from_ends
from equidag._structure.arc_checks cimport topological_order
from equidag._structure.ascending cimport is_subset, seek
from equidag._structure.rows cimport Rows, group_pairs
from equidag._structure.words cimport poll

cdef enum:
    FREE = 0
    BY_COLLIDERS = 1
    BY_KNOWLEDGE = 2


def cpdag_of_dag(Adjacency dag not None):
    """The CPDAG of a graph without undirected edges; None if it has a cycle."""
    cdef vector[int] order
    if not topological_order(dag, order):
        return None
    return labelled(dag, order.data(), None)


def shared_arcs(Adjacency graph not None, const int[::1] order, Adjacency known not None):
    """Direct all edges along an order of the vertices. Keep the arcs that the equivalent DAGs with
    the arcs of `known` share, and leave the others undirected.
    """
    if not order.shape[0] == known.size == graph.size:
        raise ValueError
    return labelled(graph, &order[0] if graph.size else NULL, known if known.arc_count else None)


def adds_collider(Adjacency graph not None, Adjacency directed not None, const int[::1] order):
    """Whether directing some edges of a closed graph made a v-structure. `order` is that of an
    extension of the result, so it is enough that the last new parent of each vertex is adjacent to
    the others: any two of those then lie in the parents of an earlier vertex.
    """
    if not order.shape[0] == directed.size == graph.size:
        raise ValueError
    cdef vector[int] place = places(&order[0] if graph.size else NULL, graph.size), fresh
    cdef Rows neighbours = graph.neighbours()
    cdef int head, tail, last
    for head in range(graph.size):
        poll(head)
        if directed.parents.length(head) - graph.parents.length(head) < 2:
            continue
        fresh.clear()
        last = -1
        for tail in directed.parents.row(head)[:directed.parents.length(head)]:
            if neighbours.has(head, tail):
                fresh.push_back(tail)
                last = tail if last < 0 or place[tail] > place[last] else last
        for tail in fresh:
            if not (tail == last or neighbours.has(last, tail) or graph.parents.has(last, tail)):
                return True
    return False


cdef vector[int] places(const int* order, int size) except *:
    cdef vector[int] place
    cdef int at
    place.assign(size, -1)
    for at in range(size):
        if place.at(order[at]) >= 0:
            raise ValueError
        place[order[at]] = at
    return place


cdef Rows parents_by_place(
    Adjacency graph, bint with_edges, const int* order, const vector[int]& place
):
    """With each vertex named by its place, the earlier ones that it is joined to."""
    cdef vector[int] ends
    cdef int at, other, vertex
    cdef size_t count = 0
    cdef bint is_turned = False
    cdef Rows children = graph.children, neighbours = graph.neighbours()
    ends.resize(2 * (graph.arc_count + graph.edge_count) + 2)
    for at in range(graph.size):
        poll(at)
        vertex = order[at]
        for other in children.row(vertex)[:children.length(vertex)]:
            is_turned |= place[other] < at
            ends[count], ends[count + 1] = max(place[other], at), min(place[other], at)
            count += 2
        for other in neighbours.row(vertex)[:neighbours.length(vertex) if with_edges else 0]:
            ends[count], ends[count + 1] = place[other], at
            count += 2 * (place[other] > at)
    cdef Rows parents = group_pairs(graph.size, ends.data(), count // 2, 0)
    if is_turned:
        parents.sort_each()
        parents.drop_repeats()
    return parents


cdef Adjacency labelled(Adjacency graph, const int* order, Adjacency known):
    cdef vector[int] place = places(order, graph.size), ends
    cdef vector[char] status
    cdef Rows parents = parents_by_place(graph, True, order, place)
    cdef int at, tail, head, arc
    status.resize(parents.items.size())
    mark_by_colliders(parents, graph.size, status.data())
    if known is not None:
        mark_by_knowledge(
            parents, parents_by_place(known, False, order, place), graph.size, status.data()
        )
    ends.reserve(4 * parents.items.size())
    for at in range(graph.size):
        poll(at)
        for arc in range(parents.start[at], parents.start[at + 1]):
            tail, head = order[parents.items[arc]], order[at]
            ends.push_back(tail)
            ends.push_back(head)
            if status[arc] == FREE:
                ends.push_back(head)
                ends.push_back(tail)
    return from_ends(graph.size, ends.data(), ends.size() // 2)


cdef int mark_by_colliders(Rows parents, int size, char* status) except -1:
    """Chickering (1995): the arcs into a vertex follow from those into its last parent."""
    cdef vector[int] shared_count
    cdef int head, last, count, arc, at, inherited
    cdef bint everything
    shared_count.resize(size)
    for head in range(size):
        poll(head)
        count = parents.length(head)
        if count == 0:
            continue
        last = parents.row(head)[count - 1]
        everything = shared_count[last] >= count or not is_subset(
            parents.row(head), count - 1, parents.row(last), parents.length(last)
        )
        inherited = 0
        if not everything:
            at = 0
            for arc in range(parents.start[head], parents.start[head + 1] - 1):
                at = seek(parents.row(last), parents.length(last), at, parents.items[arc])
                status[arc] = status[parents.start[last] + at]
                inherited += status[arc]
        # A shared arc into the last parent from a stranger to this vertex is Meek's first rule.
        if everything or inherited < shared_count[last]:
            inherited = count
            for arc in range(parents.start[head], parents.start[head + 1]):
                status[arc] = BY_COLLIDERS
        shared_count[head] = inherited
    return 0


cdef int mark_by_knowledge(Rows parents, Rows known, int size, char* status) except -1:
    """Meek's rules 1, 2 and 4 inside the chordal components, one head at a time.

    Every rule for an arc a -> b rests on arcs into b or into earlier vertices. Rules 1 and 4 are
    one: some d -> c is fixed where c is a parent of b and d is not, and a is adjacent to d.
    """
    cdef vector[int] arc_from, stranger_to, strangers
    cdef vector[int] fixed, fixed_start  # for each head, the tails that knowledge fixes
    cdef int head, arc, tail, other
    arc_from.assign(size, -1)
    stranger_to.assign(size, -1)
    for head in range(size):
        fixed_start.push_back(fixed.size())
        # The arc from the last parent is free if any is.
        if parents.length(head) == 0 or status[parents.start[head + 1] - 1] != FREE:
            continue
        PyErr_CheckSignals()
        for arc in range(parents.start[head], parents.start[head + 1]):
            if status[arc] == FREE:
                arc_from[parents.items[arc]] = arc
        for tail in known.row(head)[:known.length(head)]:
            fix(status, arc_from[tail])

        strangers.clear()
        for tail in parents.row(head)[:parents.length(head)]:
            if arc_from[tail] >= 0:
                for other in fixed.data()[fixed_start[tail]:fixed_start[tail + 1]]:
                    if arc_from[other] < 0 and stranger_to[other] != head:
                        stranger_to[other] = head
                        strangers.push_back(other)
        for other in strangers:
            for tail in parents.row(other)[:parents.length(other)]:
                fix(status, arc_from[tail])

        # From the last parent back, so that rule 2 has reached a tail before its turn.
        for arc in range(parents.start[head + 1] - 1, parents.start[head] - 1, -1):
            tail = parents.items[arc]
            if status[arc] == FREE and not strangers.empty():
                for other in parents.row(tail)[:parents.length(tail)]:
                    if stranger_to[other] == head:
                        status[arc] = BY_KNOWLEDGE
                        break
            if status[arc] == BY_KNOWLEDGE:
                for other in fixed.data()[fixed_start[tail]:fixed_start[tail + 1]]:
                    fix(status, arc_from[other])
                fixed.push_back(tail)
            arc_from[tail] = -1
    return 0


cdef inline void fix(char* status, int arc) noexcept:
    if arc >= 0:
        status[arc] = BY_KNOWLEDGE
