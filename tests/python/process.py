"""The module in its process: signals, threads and children. process.py NAME runs one test, which imports hchol."""
import ctypes
import faulthandler
import gc
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

LIMIT = 200  # seconds, after which a hang fails
X = np.random.default_rng(1).random((600, 2))
Y = np.sin(5 * X[:, 0])
TESTS, inherited = {}, {}


def test(function):
    TESTS[function.__name__] = function


def exponential(a, b):
    return np.exp(-np.linalg.norm(a[:, None] - b, axis=2))


def matrix(kernel="exponential", **keywords):
    import hchol
    return hchol.KernelMatrix(X, kernel, nugget=0.1, **keywords)


def check(K):
    dense = exponential(X, X) + 0.1 * np.eye(len(X))
    assert abs(K.logdet() / np.linalg.slogdet(dense)[1] - 1) < 1e-5
    assert np.linalg.norm(dense @ K.solve(Y) - Y) < 1e-5 * np.linalg.norm(Y)


def refused(words, attempt):
    import hchol
    try:
        attempt()
    except hchol.Error as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"no error with {words!r}")


def on_thread(function):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result(LIMIT)


def ask_mpi(name):
    import hchol
    answer = ctypes.c_int()
    getattr(hchol._load.library, name)(ctypes.byref(answer))
    return answer.value


def handlers():
    """As the system has them."""
    def handler(number):
        action = (ctypes.c_size_t * 64)()
        ctypes.CDLL(None).sigaction(number, None, action)
        return action[0]
    return {number: handler(number) for number in signal.valid_signals()}, signal.pthread_sigmask(signal.SIG_BLOCK, [])


@test
def signals():
    signal.signal(signal.SIGHUP, lambda *_: None)
    signal.signal(signal.SIGTERM, lambda *_: None)
    faulthandler.enable()
    faulthandler.register(signal.SIGQUIT)
    before = handlers()
    from module import MESHES, hchol, raises
    check(matrix())
    hchol.Hypersingular(MESHES / "cube.msh")
    assert handlers() == before
    reading, writing = os.pipe()
    os.close(reading)
    with raises(BrokenPipeError):
        os.write(writing, b"x")


@test
def petsc_handler():
    os.environ["PETSC_OPTIONS"] = "-no_signal_handler false"
    before = handlers()[0]
    check(matrix())
    assert handlers()[0][signal.SIGPIPE] != before[signal.SIGPIPE]


@test
def session_folder():
    """Open MPI 4's common folder is not used, as processes that start side by side remove it under each other."""
    os.mkdir("session")
    os.environ["TMPDIR"] = os.path.abspath("session")
    before = dict(os.environ)
    import hchol
    version = ctypes.create_string_buffer(1 << 16)
    hchol._load.library.MPI_Get_library_version(version, ctypes.byref(ctypes.c_int()))
    if version.value.startswith(b"Open MPI v4"):
        assert [name[:6] for name in os.listdir("session")] == ["hchol-"]
    assert dict(os.environ) == before


@test
def threads():
    """The import is on another thread, and matrices are dropped and collected while others compute."""
    on_thread(matrix)
    assert ask_mpi("MPI_Query_thread") >= 2, "MPI_THREAD_SERIALIZED"
    shared = matrix()

    def work(k):
        circle = [matrix(exponential if k % 4 == 0 else "exponential")]
        check(circle[0] if k % 2 else shared)
        circle.append(circle)
        del circle
        gc.collect(0)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, range(8), timeout=LIMIT))
    started = threading.Event()

    def endless():
        while True:
            shared.solve(X)
            started.set()
    threading.Thread(target=endless, daemon=True).start()  # the program must end all the same
    assert started.wait(LIMIT)


@test
def drop_during_call():
    """A matrix that is dropped while another thread is inside PETSc is freed by that thread, afterwards."""
    inside, dropped, freed_on = threading.Event(), threading.Event(), []

    class Witness:
        def __del__(self):
            freed_on.append(threading.get_ident())

    def waiting(a, b):
        inside.set()
        assert dropped.wait(LIMIT)
        return exponential(a, b)
    K = matrix()
    K.mat.setAttr("witness", Witness())
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(lambda: matrix(waiting) and threading.get_ident())
        assert inside.wait(LIMIT)
        del K
        early = list(freed_on)
        dropped.set()
        assert [other.result(LIMIT)] == freed_on and not early


@test
def funneled():
    """PETSc has started MPI for the main thread alone."""
    import importlib.util
    folder = importlib.util.find_spec("hchol").submodule_search_locations[0]
    with open(f"{folder}/build.txt") as file:
        prefix = file.read().splitlines()[1]
    sys.path[:0] = f"{prefix}/lib", f"{prefix}/lib/python3/dist-packages"
    import petsc4py
    petsc4py.init()
    on_thread(partial(importlib.import_module, "hchol"))
    matrices = [matrix()]
    if ask_mpi("MPI_Query_thread") < 2:
        refused("before petsc4py", lambda: on_thread(matrices[0].logdet))
    on_thread(matrices.clear)
    check(matrix())


def in_child(threads):
    signal.alarm(LIMIT)
    check(matrix(threads=threads))
    for K in inherited.values():
        check(K)
    inherited.clear()


def forked(function):
    """The child leaves as a program does, with Python's and PETSc's clean-up."""
    child = os.fork()
    if not child:
        signal.alarm(LIMIT)
        function()
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0


def pools(methods, threads):
    inherited.update(factored=matrix(threads=threads), fresh=matrix(exponential, threads=threads))
    check(inherited["factored"])
    for method in methods:
        context = multiprocessing.get_context(method)
        context.set_forkserver_preload(["hchol"])
        with context.Pool(2) as pool:
            pool.map_async(in_child, [threads, threads], 1).get(LIMIT)
            pool.close()
            pool.join()
    forked(partial(in_child, threads))
    in_child(threads)


TESTS["fork"] = partial(pools, ["fork"], 1)
TESTS["fork_two_threads"] = partial(pools, ["fork"], 2)
TESTS["default_threads"] = partial(pools, ["fork", "forkserver", "spawn"], None)


@test
def fork_during_call():
    """Another thread is busy in the library, and then in a kernel that waits for the fork."""
    inherited["busy"] = K = matrix(threads=1)
    inside, done = threading.Event(), threading.Event()

    def busy():
        while not done.is_set():
            K.solve(X)
            inside.set()

    def waiting(a, b):
        inside.set()
        assert done.wait(LIMIT)
        return exponential(a, b)
    for work in busy, lambda: check(matrix(waiting, threads=1)):
        inside.clear()
        done.clear()
        thread = threading.Thread(target=lambda: results.append(work()), daemon=True)
        results = []
        thread.start()
        assert inside.wait(LIMIT)
        forked(partial(in_child, 1))
        done.set()
        thread.join()
        assert results


@test
def children_of_ranks():
    """A child is no rank: it works by itself, and leaves the parent's messages alone."""
    import hchol
    K, inherited["own"] = matrix(threads=1), matrix(threads=1, comm=hchol.PETSc.COMM_SELF)

    def child():
        for attempt in K.logdet, partial(K.solve, Y), partial(matrix, comm=hchol.PETSc.COMM_WORLD):
            refused("no rank", attempt)
        in_child(1)
    forked(child)
    worker = multiprocessing.get_context("spawn").Process(target=in_child, args=[1])
    worker.start()
    worker.join()
    assert worker.exitcode == 0
    check(K)


if __name__ == "__main__":
    signal.alarm(2 * LIMIT)
    TESTS[sys.argv[1]]()
