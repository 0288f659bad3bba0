import timeit
import tracemalloc


def seconds(work, repeat=3):
    return min(timeit.repeat(work, number=1, repeat=repeat))


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
