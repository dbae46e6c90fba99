/* Most of what Cython writes is not our loops but the glue between them and Python. This header
   comes before every kernel, and asks for glue that is quick to compile. */

#define CYTHON_COMPRESS_STRINGS 0
#define CYTHON_FAST_THREAD_STATE 0
#define CYTHON_USE_PYLONG_INTERNALS 0
#define CYTHON_VECTORCALL_TPNEW 0
/* The compiler still inlines what is small, or called once. */
#define CYTHON_INLINE

#ifndef __clang__
/* Marks what runs once, when a module is imported. */
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
#endif

#define PY_SSIZE_T_CLEAN
#include <Python.h>

/* Every way out of a function drops its references. Call Python for that, and do not inline it. */
#undef Py_DECREF
#undef Py_XDECREF
#define Py_DECREF(object) Py_DecRef((PyObject*)(object))
#define Py_XDECREF(object) Py_DecRef((PyObject*)(object))
