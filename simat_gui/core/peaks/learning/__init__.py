"""Learn each target's reference from several runs. Start reading at `learn.learn`.

A *sighting* is one peak in one run. A *view* holds the sightings around one target in one run. A
*place* is a retention time at which the runs have a peak. An *anchor* is a large peak that is used
to measure a run's drift.
"""
