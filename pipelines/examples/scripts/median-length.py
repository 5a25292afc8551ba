"""The median length, with 90% limits from a bootstrap."""
from random import choices
from statistics import median, quantiles

from fishway import input_units, inputs, output, params

lengths = [fish["length"] for fish in inputs["fish"] if fish["length"] is not None]
medians = [median(choices(lengths, k=len(lengths))) for _ in range(params["resamples"])]
lower, *_, upper = quantiles(medians, n=20)
output(estimates={"quantity": "median_length", "estimate": median(lengths),
                  "lower": lower, "upper": upper, "unit": input_units["fish"]["length"]})
