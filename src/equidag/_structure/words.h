// Operations on words and memory that Cython cannot spell: compiler built-ins, or portable stand-ins.
#pragma once
#include <cstdint>
#include <vector>
#ifdef __linux__
#include <sys/mman.h>
#endif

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
// Without the empty statement, GCC takes a function that only prefetches for idle, and drops it.
static inline void prefetch(const void *address) {
    __builtin_prefetch(address);
    __asm__ volatile("");
}
#else
static inline int lowest_bit(uint64_t x) { return count_bits(~x & (x - 1)); }
static inline void prefetch(const void *) {}
#endif

// Size a vector that will be accessed at random. Like NumPy, ask for huge pages where it is large:
// with a million vertices, missed address translations are otherwise most of the time.
template <class Item> static inline void resize_scattered(std::vector<Item> &items, size_t size) {
    items.reserve(size);
#ifdef MADV_HUGEPAGE
    if (size * sizeof(Item) >= (2u << 20)) {
        uintptr_t begin = (uintptr_t)items.data(), page = (begin + 4095) & ~(uintptr_t)4095;
        madvise((void *)page, size * sizeof(Item) - (page - begin), MADV_HUGEPAGE);
    }
#endif
    items.resize(size);
}
