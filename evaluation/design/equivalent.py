"""`Sample.at_equivalent_range` as a function."""

from evaluation.sample import Sample

at_equivalent_range = Sample.at_equivalent_range
