"""Which arcs of a DAG all equivalent DAGs share, or all of those that also keep some known arcs."""

from cpython.exc cimport PyErr_CheckSignals
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency, from_ends
from equidag._structure.arc_checks cimport topological_order
from equidag._structure.ascending cimport is_subset, seek
from equidag._structure.rows cimport Rows, empty_rows, int_array
from equidag._structure.words cimport poll

cdef enum:
    FREE = 0
    BY_COLLIDERS = 1
    BY_KNOWLEDGE = 2


def split_arcs(Adjacency dag, Adjacency known):
    """(shared arcs, other arcs) of a DAG whose vertices are numbered in topological order.

    The arcs of `known` must be arcs of the DAG.
    """
    cdef Rows parents = dag.parents
    cdef vector[char] status
    cdef vector[int] shared, free
    cdef int head, arc
    status.resize(parents.items.size())
    mark_by_colliders(parents, dag.size, status.data())
    if known.arc_count:
        mark_by_knowledge(parents, known.parents, dag.size, status.data())
    for head in range(dag.size):
        poll(head)
        for arc in range(parents.start[head], parents.start[head + 1]):
            if status[arc] == FREE:
                free.push_back(parents.items[arc])
                free.push_back(head)
            else:
                shared.push_back(parents.items[arc])
                shared.push_back(head)
    return int_array(shared).reshape(-1, 2), int_array(free).reshape(-1, 2)


def cpdag_of_dag(Adjacency dag not None):
    """The CPDAG of a graph without undirected edges; None if it has a cycle."""
    cdef vector[int] order, place, filled, ends
    cdef vector[char] status
    cdef int at, head, tail, arc
    if not topological_order(dag, order):
        return None
    # The parents once more, with each vertex named by its place in the order.
    cdef Rows parents = empty_rows(dag.size)
    place.resize(dag.size)
    for at in range(dag.size):
        place[order[at]] = at
        parents.start[at + 1] = parents.start[at] + dag.parents.length(order[at])
    parents.items.resize(dag.arc_count)
    filled = parents.start
    for at in range(dag.size):
        poll(at)
        for head in dag.children.row(order[at])[:dag.children.length(order[at])]:
            parents.items[filled[place[head]]] = at
            filled[place[head]] += 1

    status.resize(dag.arc_count)
    mark_by_colliders(parents, dag.size, status.data())
    ends.reserve(4 * dag.arc_count)
    for at in range(dag.size):
        poll(at)
        for arc in range(parents.start[at], parents.start[at + 1]):
            tail, head = order[parents.items[arc]], order[at]
            ends.push_back(tail)
            ends.push_back(head)
            if status[arc] == FREE:
                ends.push_back(head)
                ends.push_back(tail)
    return from_ends(dag.size, ends.data(), ends.size() // 2)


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
        PyErr_CheckSignals()
        fixed_start.push_back(fixed.size())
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
