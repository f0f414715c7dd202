"""Errors and Ctrl-C leave no state behind, however many come in a row: recovery.py [NAME...]. For one rank."""
import ctypes
import itertools
import signal
import sys
import threading

import numpy as np
from module import close, covariance, interrupted_in, main, raises

import hchol

TESTS = {}


def test(function):
    TESTS[function.__name__] = function


def check_idle():
    """PETSc's own error handler and Python's hook are back, and another thread gets its turn."""
    assert sys.unraisablehook is sys.__unraisablehook__ and not hchol._library._calls
    with raises(hchol.PETSc.Error, "Unable to find"):
        hchol.PETSc.KSP().create().setType("absent")
    thread = threading.Thread(target=hchol._library.exclusive(lambda: None), daemon=True)
    thread.start()
    thread.join(60)
    assert not thread.is_alive(), "the lock is still held"


def check_results(K, dense):
    y = np.sin(np.arange(len(dense)))
    close(K.solve(y), np.linalg.solve(dense, y), 1e-4)
    close(K.logdet(), np.linalg.slogdet(dense)[1], 1e-5)
    close(K.inverse_diagonal(), np.linalg.inv(dense).diagonal(), 1e-4)
    noise = np.random.default_rng(7).standard_normal(len(y))
    close(K.sample(7) @ np.linalg.solve(dense, K.sample(7)), noise @ noise, 1e-4)
    check_idle()


@test
def between_calls(rng):
    """Python raises a signal's exception as a function starts or a C function returns. This tries each such place."""
    K, dense = covariance(rng, 20)
    y = rng.random((20, 2))

    def work():
        other = hchol.KernelMatrix(K.points, "matern32", nugget=1)
        return other, K.solve(y[:, 0]), K @ y, K.logdet()

    def interrupt(frame, event, argument):
        ours = frame.f_globals.get("__package__") == "hchol" and frame.f_code.co_name not in ("_must_stop", "wait")
        if ours and event in ("call", "c_return") and (frame.f_code, frame.f_lasti) not in places:
            places.add((frame.f_code, frame.f_lasti))
            raise KeyboardInterrupt
    places = set()
    for attempt in itertools.count():
        sys.setprofile(interrupt)
        try:
            kept = work()
            break
        except KeyboardInterrupt:
            check_idle()
        finally:
            sys.setprofile(None)
    assert kept and attempt > 50
    with raises(ctypes.ArgumentError):
        hchol._library.call("MatSetFromOptions", object())
    check_results(K, dense)


@test
def errors_in_a_row(rng):
    x = rng.random((200, 2))
    x[1] = x[0]
    K = hchol.KernelMatrix(x, "exponential", length=0.2)
    good = K @ rng.random(200)
    for _ in range(5):
        with raises(hchol.SolveError, "singular"):
            K.solve(rng.random(200))
    close(K @ K.solve(good), good, 1e-9)

    K, dense = covariance(rng, 200)
    K.mat.shift(-1)
    for attempt in 4 * [lambda: K.solve(good), K.logdet, K.inverse_diagonal, K.sample]:
        with raises(hchol.SolveError, "indefinite"):
            attempt()
    K.mat.shift(1)
    check_results(K, dense)


@test
def interrupts_in_a_row(rng):
    for factored in False, True:
        K, dense = covariance(rng, 200)
        if factored:
            K.solve(dense[0])
        for function, attempt in 4 * [("KSPSolve", lambda: K.solve(dense[0])), ("PCHCholComputeSamples", K.sample),
                                      ("PCHCholComputeLogDeterminant", K.logdet),
                                      ("PCHCholComputeInverseDiagonal", K.inverse_diagonal)]:
            with interrupted_in(function, at_once=True):
                attempt()
        check_results(K, dense)


@test
def interrupts_at_random(rng):
    K, dense = covariance(rng, 400)
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    for attempt in 25 * [lambda: K.solve(dense[:, :3]), K.logdet, K.inverse_diagonal, K.sample]:
        with raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, rng.uniform(1e-4, 0.02))
            while True:
                attempt()
    check_results(K, dense)


if __name__ == "__main__":
    signal.alarm(300)  # a hang fails
    main(TESTS)
