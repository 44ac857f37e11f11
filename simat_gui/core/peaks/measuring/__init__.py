"""Measure one run with one method. `target.measure_target` shows the steps of one peak, in order.

A *stranger* is any compound other than the target. A peak is *due* at its reference's time plus the
run's drift. A *doubt* is an uncertainty: of a time in seconds, or of an area as a share of it.
"""
