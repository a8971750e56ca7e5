"""The tabs under the zone map: views of the result, and studies of the case."""
