from libcpp.vector cimport vector

from .adjacency cimport Adjacency
from .rows cimport Rows


cdef bint topological_order(Adjacency graph, vector[int]& order) except -1
cdef bint has_covered(Rows parents, int size) except -1
