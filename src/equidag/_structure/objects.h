// Looking into Python's tuples and ints without writing a reference count or making a call.
#pragma once
#include <Python.h>

// The two items of a plain tuple or list of two; otherwise NULL.
static inline PyObject **ends_of(PyObject *pair) {
    if (PyTuple_CheckExact(pair)) return Py_SIZE(pair) == 2 ? &PyTuple_GET_ITEM(pair, 0) : NULL;
    if (PyList_CheckExact(pair)) return Py_SIZE(pair) == 2 ? &PyList_GET_ITEM(pair, 0) : NULL;
    return NULL;
}

// The value of a plain int from 0 to 2**30 - 1; negative for anything else.
static inline Py_ssize_t small_integer(PyObject *label) {
    if (!PyLong_CheckExact(label)) return -1;
    PyLongObject *number = (PyLongObject *)label;
#if PY_VERSION_HEX >= 0x030C0000
    return PyUnstable_Long_IsCompact(number) ? PyUnstable_Long_CompactValue(number) : -1;
#else
    return (size_t)Py_SIZE(label) <= 1 ? Py_SIZE(label) * (Py_ssize_t)number->ob_digit[0] : -1;
#endif
}

// The hash of a plain str, which runs no Python code and is mostly stored; -1 for anything else.
static inline Py_hash_t name_hash(PyObject *label) {
    if (!PyUnicode_CheckExact(label)) return -1;
    Py_hash_t stored = ((PyASCIIObject *)label)->hash;
    return stored != -1 ? stored : PyObject_Hash(label);
}
