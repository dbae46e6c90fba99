"""The arrays in which features give their values."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from libc.string cimport memset

from numpy import ndarray


cdef object zeros(Py_ssize_t rows, Py_ssize_t columns):
    """In single precision. numpy's own hands the GIL to another thread, which takes longer."""
    content = PyByteArray_FromStringAndSize(NULL, rows * columns * sizeof(float))
    memset(PyByteArray_AS_STRING(content), 0, len(content))
    return ndarray((rows, columns), "f", content)
