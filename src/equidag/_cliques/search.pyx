"""Maximum cardinality search: tests the undirected edges for chordality and finds their cliques."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp, memcpy
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.ascending cimport is_subset
from equidag._structure.rows cimport Rows, group_pairs
from equidag._structure.words cimport (
    bit, count_bits, has_bit, lowest_bit, poll, prefetch, resize_scattered
)
from .tree cimport CliqueTree

cdef enum:
    CHORDAL = -1
    VISITED = -1
    SAME_CLIQUE = -1
    SAMPLED = 32  # a large clique has one of every so many vertices
    NARROW = 16  # so few places are sorted sooner than they are sifted out of a large clique


cpdef CliqueTree chain_tree(Adjacency graph, bint any_tree=False):
    """The clique tree, if the graph's extensions are all the orientations of its components.

    That is so when they are chordal, the vertices of each have the same parents, and the arcs
    between them form no cycle: in a CPDAG, an interventional essential graph or a DAG.
    Otherwise None. The tree depends on the graph alone, as member numbers must, unless `any_tree`
    will do.
    """
    cdef CliqueTree tree = CliqueTree.__new__(CliqueTree)
    if search(graph, tree, any_tree) != CHORDAL:
        return None
    if graph.arc_count and not arrange_components(graph, tree):
        return None
    tree.insert_separators()
    return tree


def on_chordless_cycle(Adjacency graph):
    """A vertex on a chordless cycle of undirected edges, or None."""
    cdef int vertex = search(graph, CliqueTree.__new__(CliqueTree), False)
    return None if vertex == CHORDAL else vertex


cdef int search(Adjacency graph, CliqueTree tree, bint any_tree) except -2:
    """Fill the tree. Stop at a vertex whose visited neighbours are no clique, and return it."""
    tree.order.reserve(graph.size)
    tree.home.reserve(graph.size)
    tree.pool.reserve(graph.size + graph.edge_count)
    tree.parent.reserve(min(2 * graph.size, 8192))
    tree.first.reserve(tree.parent.capacity())
    tree.width.reserve(tree.parent.capacity())
    if not (graph.use_bits() or (any_tree and graph.lists is None)):
        return search_lists(graph, tree)
    cdef vector[int] root
    if any_tree and graph.edge_count > 6 * graph.size > 1500:
        find_large_clique(graph, root)
    if graph.edge_count < <int64_t>graph.size * graph.words:
        return search_levels(graph, tree, root)
    return search_bits(graph, tree, root)


cdef int find_large_clique(Adjacency graph, vector[int]& clique) except -1:
    """Greedily, by degree. Below a small root, each step toward the large cliques would divide by
    a long ratio.
    """
    cdef vector[pair[int, int]] ranked
    cdef vector[uint64_t] common
    cdef int vertex, word, at
    for vertex in range(0, graph.size, SAMPLED):
        ranked.push_back(pair[int, int](-degree(graph, vertex), vertex))
    sort(ranked.begin(), ranked.end())
    clique.push_back(ranked[0].second)
    common.assign(graph.bit_row(clique[0]), graph.bit_row(clique[0] + 1))
    ranked.clear()
    for vertex in range(graph.size):
        if has_bit(common.data(), vertex):
            ranked.push_back(pair[int, int](-degree(graph, vertex), vertex))
    sort(ranked.begin(), ranked.end())
    for at in range(<int>ranked.size()):
        vertex = ranked[at].second
        if has_bit(common.data(), vertex):
            clique.push_back(vertex)
            for word in range(graph.words):
                common[word] &= graph.bit_row(vertex)[word]
    return 0


cdef inline int degree(Adjacency graph, int vertex) noexcept:
    cdef int word, total = 0
    cdef const uint64_t* row = graph.bit_row(vertex)
    for word in range(graph.words):
        total += count_bits(row[word])
    return total


cdef int search_lists(Adjacency graph, CliqueTree tree) except -2:
    cdef Rows neighbours = graph.neighbours()
    cdef vector[int] seen  # how many visited neighbours each vertex has
    cdef vector[int] earlier  # their places, laid out like `neighbours`
    cdef vector[vector[int]] waiting  # by `seen`; outdated items are skipped when they come up
    cdef int place, vertex, other, clique, most = 0, untouched = 0
    cdef int* before
    resize_scattered(seen, graph.size)
    resize_scattered(earlier, neighbours.items.size())
    for place in range(graph.size):
        poll(place)
        vertex = -1
        while most > 0 and vertex < 0:
            if waiting[most].empty():
                most -= 1
            else:
                if seen[waiting[most].back()] == most:
                    vertex = waiting[most].back()
                waiting[most].pop_back()
        if vertex < 0:
            while seen[untouched] == VISITED:
                untouched += 1
            vertex = untouched

        before = earlier.data() + neighbours.start[vertex]
        if most == 0:
            tree.open_clique(-1)
        elif most == tree.width.back():
            if memcmp(before, tree.members(tree.clique_count - 1), most * sizeof(int)):
                return vertex
        else:
            clique = tree.home[before[most - 1]]
            if not is_subset(before, most, tree.members(clique), tree.width[clique]):
                return vertex
            tree.open_clique(clique)
            tree.pool.insert(tree.pool.end(), before, before + most)
        tree.place(vertex)

        seen[vertex] = VISITED
        most += 1
        if <int>waiting.size() <= most:
            waiting.resize(2 * most)
        for other in neighbours.row(vertex)[:neighbours.length(vertex)]:
            prefetch(&seen[other])
            prefetch(&neighbours.start[other])
        for other in neighbours.row(vertex)[:neighbours.length(vertex)]:
            if seen[other] != VISITED:
                prefetch(neighbours.row(other))
                earlier[neighbours.start[other] + seen[other]] = place
                seen[other] += 1
                waiting[seen[other]].push_back(other)
    return CHORDAL


cdef int search_bits(Adjacency graph, CliqueTree tree, const vector[int]& root) except -2:
    """The same search, 64 vertices at a step: digit d of all the counters is one bit set. It
    begins with the clique `root`, if there is one.
    """
    cdef int words = graph.words, digit_count = 0, place, vertex, word, most
    cdef vector[uint64_t] space
    cdef vector[int] place_of
    cdef uint64_t* row
    place_of.resize(graph.size)
    space.resize((4 + 32) * words)
    cdef uint64_t* unvisited = space.data()
    cdef uint64_t* best = unvisited + words  # the unvisited with the highest counter
    cdef uint64_t* clique = best + words
    cdef uint64_t* carry = clique + words
    cdef uint64_t* digits = carry + words
    for vertex in range(graph.size):
        unvisited[vertex >> 6] |= bit(vertex)

    for place in range(graph.size):
        PyErr_CheckSignals()
        vertex, most = first_bit(best, words), SAME_CLIQUE
        if vertex < 0:
            most = select_highest(best, carry, unvisited, digits, digit_count, words)
            vertex = first_bit(best, words)
        if place < <int>root.size():
            vertex = root[place]
        row = graph.bit_row(vertex)
        if not visit(tree, vertex, row, most, unvisited, clique, words, place_of.data()):
            return vertex
        for word in range(words):
            best[word] &= row[word]
            carry[word] = row[word] & unvisited[word]
        digit_count = max(digit_count, increment(digits, carry, words))
    return CHORDAL


cdef int search_levels(Adjacency graph, CliqueTree tree, const vector[int]& root) except -2:
    """`search_bits`, to the same result, where rows are mostly zero. The unvisited with one value
    of the counter are one bit set, and each neighbour moves up by itself.
    """
    cdef int words = graph.words, place, vertex, word, other, most = 0, level, count, width
    cdef vector[uint64_t] space, levels
    cdef vector[int] place_of, others, counter, crowd  # a crowd is the size of a level
    cdef uint64_t* row
    cdef uint64_t* on_level
    place_of.resize(graph.size)
    counter.resize(graph.size)
    crowd.resize(graph.size + 1)
    others.resize(graph.size + 1)
    space.resize(3 * words)
    cdef uint64_t* unvisited = space.data()
    cdef uint64_t* clique = unvisited + words
    cdef uint64_t* pending = clique + words
    for vertex in range(graph.size):
        unvisited[vertex >> 6] |= bit(vertex)
    levels.assign(unvisited, unvisited + words)
    crowd[0] = graph.size

    for place in range(graph.size):
        poll(place)
        while crowd[most] == 0:
            most -= 1
        vertex = first_bit(&levels[most * words], words)
        if place < <int>root.size():
            vertex = root[place]
        row = graph.bit_row(vertex)
        width = SAME_CLIQUE if most and most == tree.width.back() else most
        if not visit(tree, vertex, row, width, unvisited, clique, words, place_of.data()):
            return vertex
        levels[most * words + (vertex >> 6)] ^= bit(vertex)
        crowd[most] -= 1
        most += 1
        if levels.size() <= <size_t>most * words:
            levels.resize(<size_t>2 * most * words)
        for word in range(words):
            pending[word] = row[word] & unvisited[word]
        count = list_bits(pending, words, others.data())
        for other in others.data()[:count]:
            level = counter[other]
            counter[other] = level + 1
            on_level = &levels[level * words + (other >> 6)]
            on_level[0] ^= bit(other)
            on_level[words] ^= bit(other)
            crowd[level] -= 1
            crowd[level + 1] += 1
    return CHORDAL


cdef inline bint visit(
    CliqueTree tree, int vertex, const uint64_t* row, int width, uint64_t* unvisited,
    uint64_t* clique, int words, int* place_of,
) except -1:
    """Place a vertex in the current clique, or in a new one on its `width` visited neighbours.

    False if those neighbours are no clique.
    """
    cdef int word
    cdef uint64_t stray = 0
    if width == SAME_CLIQUE:
        for word in range(words):
            stray |= (row[word] & ~unvisited[word]) ^ clique[word]
        if stray:
            return False
    else:
        for word in range(words):
            clique[word] = row[word] & ~unvisited[word]
        if not open_on(tree, clique, width, words, place_of):
            return False
    place_of[vertex] = tree.size
    tree.place(vertex)
    clique[vertex >> 6] |= bit(vertex)
    unvisited[vertex >> 6] ^= bit(vertex)
    return True


cdef inline int list_bits(uint64_t* bits, int words, int* found) noexcept:
    """Empty a sparse bit set into a list with one spare slot, in any order, and count them.

    The list is first a queue of the words with a bit left. That needs no branch on the bits, which
    would be mispredicted at nearly each.
    """
    cdef int word, at = 0, end = 0
    for word in range(words):
        found[end] = word
        end += bits[word] != 0
    while at < end:
        word = found[at]
        found[at] = 64 * word + lowest_bit(bits[word])
        bits[word] &= bits[word] - 1
        found[end] = word
        end += bits[word] != 0
        at += 1
    return end


cdef inline int first_bit(const uint64_t* bits, int words) noexcept:
    cdef int word
    for word in range(words):
        if bits[word]:
            return 64 * word + lowest_bit(bits[word])
    return -1


cdef inline int increment(uint64_t* digits, uint64_t* carry, int words) noexcept:
    """Add one to the counters in `carry`, and return how many digits that reached."""
    cdef int reached = 0, word
    cdef uint64_t pending = 1, overflow
    while pending:
        pending = 0
        for word in range(words):
            overflow = digits[word] & carry[word]
            digits[word] ^= carry[word]
            carry[word] = overflow
            pending |= overflow
        digits += words
        reached += 1
    return reached


cdef inline int select_highest(
    uint64_t* best, uint64_t* spare, const uint64_t* among, const uint64_t* digits,
    int digit_count, int words,
) noexcept:
    """Leave in `best` those with the highest counter, and return that counter."""
    cdef int digit, word, highest = 0
    cdef uint64_t anyone
    cdef uint64_t* narrowed = best
    for digit in range(digit_count - 1, -1, -1):
        anyone = 0
        for word in range(words):
            narrowed[word] = among[word] & digits[digit * words + word]
            anyone |= narrowed[word]
        if anyone:
            highest |= 1 << digit
            among, narrowed = narrowed, spare if narrowed == best else best
    if among != best:
        memcpy(best, among, words * sizeof(uint64_t))
    return highest


cdef bint open_on(
    CliqueTree tree, uint64_t* separator, int width, int words, const int* place_of
) except -1:
    """Open a clique on a separator of this width, unless it lies in no clique so far.

    As many words again, behind the separator, may be overwritten.
    """
    if width == 0:
        tree.open_clique(-1)
        return True
    cdef int at, member, kept = 0, last = tree.size - 1
    cdef uint64_t* spare = separator + words
    cdef const int* order = tree.order.data()
    tree.open_clique(0)
    tree.pool.resize(tree.pool.size() + width + 1)
    cdef int* members = tree.members(tree.clique_count - 1)
    # Looking back from the end finds the last member of a wide separator soonest.
    while last > tree.size - width and not has_bit(separator, order[last]):
        last -= 1
    if width <= NARROW or not has_bit(separator, order[last]):
        memcpy(spare, separator, words * sizeof(uint64_t))
        kept, last = list_bits(spare, words, members), 0
        for at in range(kept):
            members[at] = place_of[members[at]]
            last = max(last, members[at])

    cdef int parent = tree.home[last]
    tree.parent[tree.clique_count - 1] = parent
    if width <= NARROW and 16 * width < tree.width[parent]:
        sort(members, members + width)
        kept *= is_subset(members, width, tree.members(parent), tree.width[parent])
    else:
        kept = 0
        for member in tree.members(parent)[:tree.width[parent]]:
            members[kept] = member
            kept += has_bit(separator, order[member])
    tree.pool.pop_back()
    return kept == width


cdef bint arrange_components(Adjacency graph, CliqueTree tree) except -1:
    """Sort the roots so that arcs point forward, if each component has one set of parents."""
    cdef Rows parents = graph.parents
    cdef vector[int] component, ends, blockers, ready
    cdef int place, vertex, leader = 0, count = 0, index, other
    component.resize(graph.size)
    for place in range(graph.size):
        poll(place)
        vertex = tree.order[place]
        if count < <int>tree.roots.size() and tree.home[place] == tree.roots[count]:
            leader = vertex
            count += 1
        elif not parents.same(vertex, leader):
            return False
        component[vertex] = count - 1

    for index in range(count):
        poll(index)
        leader = tree.order[tree.members(tree.roots[index])[0]]
        blockers.push_back(parents.length(leader))
        if parents.length(leader) == 0:
            ready.push_back(index)
        for other in parents.row(leader)[:parents.length(leader)]:
            ends.push_back(component[other])
            ends.push_back(index)
    cdef Rows later = group_pairs(count, ends.data(), ends.size() // 2, 0)
    for index in range(count):
        poll(index)
        if index == <int>ready.size():
            return False
        for other in later.row(ready[index])[:later.length(ready[index])]:
            blockers[other] -= 1
            if blockers[other] == 0:
                ready.push_back(other)
        ready[index] = tree.roots[ready[index]]
    tree.roots.swap(ready)
    return True
