/* setup.py puts this before the C that mypyc writes.
 *
 * Python runs signal handlers while it multiplies large integers. mypyc takes whatever they raise, such as
 * Ctrl-C's KeyboardInterrupt, for a lack of memory, and aborts the process. So we finish the multiplication,
 * and have the interpreter raise the exception at its next chance.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

static inline int raise_postponed(void *raised) {
    PyErr_SetObject((PyObject *)Py_TYPE((PyObject *)raised), (PyObject *)raised);
    Py_DECREF((PyObject *)raised);
    return -1;
}

static inline PyObject *multiply_despite_signals(PyObject *left, PyObject *right) {
    PyObject *product, *type, *raised, *traceback;
    while (!(product = PyNumber_Multiply(left, right)) && PyLong_CheckExact(left) && PyLong_CheckExact(right)
           && !PyErr_ExceptionMatches(PyExc_MemoryError) && !PyErr_ExceptionMatches(PyExc_OverflowError)) {
        PyErr_Fetch(&type, &raised, &traceback);
        PyErr_NormalizeException(&type, &raised, &traceback);
        if (Py_AddPendingCall(raise_postponed, raised) < 0) {
            PyErr_Restore(type, raised, traceback);
            break;
        }
        Py_DECREF(type);
        Py_XDECREF(traceback);
    }
    return product;
}

#define PyNumber_Multiply multiply_despite_signals
