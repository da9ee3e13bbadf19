from .ratios cimport Ratios


cdef int write_shares(Ratios ratios, double* shares) except -1
