"""OrbitControl in drag-free flight.

The body holds x along track, y against the orbit normal and z to nadir, so the paper's
(Xo, Yo, Zo) are the body's (-z, x, -y). The laws work in those axes, in micrometres per second^2.
"""
