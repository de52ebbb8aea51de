"""Compiled loops: arrays in, arrays out. Internal, and free to change between releases.

Every kernel is serial and releases the GIL. Callers cut the work into short calls and spread them
over Python threads, which keeps Stop quick and stays clear of Numba's own thread pools: the
``workqueue`` pool aborts the process when two threads enter it, and Datashader already uses it.
"""
