"""The nominal step: one compiled call takes a batch of flights from their frames to their replies.

It is for the steps in which nothing is out of the ordinary, and calls the same kernels as the
services' shells, so it gives the same bits. It declines any other step, which they then take.
"""
