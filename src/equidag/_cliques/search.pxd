from equidag._structure.adjacency cimport Adjacency
from .tree cimport CliqueTree


cpdef CliqueTree chain_tree(Adjacency graph, bint any_tree=*)
