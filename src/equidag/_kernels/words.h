// Machine-word operations that Cython cannot spell: compiler built-ins, or portable stand-ins.
#pragma once
#include <cstdint>

// Written out because the built-in is a library call without -mpopcnt; this form vectorises.
static inline int count_bits(uint64_t x) {
    x -= (x >> 1) & 0x5555555555555555u;
    x = (x & 0x3333333333333333u) + ((x >> 2) & 0x3333333333333333u);
    x = (x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fu;
    x += x >> 8;
    x += x >> 16;
    x += x >> 32;
    return (int)(x & 127);
}

#if defined(__GNUC__)
static inline int lowest_bit(uint64_t x) { return __builtin_ctzll(x); }
static inline void prefetch(const void *address) { __builtin_prefetch(address); }
#else
static inline int lowest_bit(uint64_t x) { return count_bits(~x & (x - 1)); }
static inline void prefetch(const void *) {}
#endif
