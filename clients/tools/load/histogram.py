"""Times in nanoseconds, counted in buckets so that a run of any length takes the same memory."""

from typing import Final

_BITS: Final = 5  # 32 buckets to each doubling, so a bucket's middle is within 1.6% of what is in it
_BUCKETS: Final = 64 << _BITS


def _middle(bucket: int) -> int:
    shift = max(0, (bucket >> _BITS) - 1)
    return (bucket - (shift << _BITS) << shift) + (1 << shift >> 1)


class Histogram:
    def __init__(self) -> None:
        self.count = 0
        self.longest = 0
        self._counts = [0] * _BUCKETS

    def add(self, time_ns: int) -> None:
        shift = max(0, time_ns.bit_length() - _BITS - 1)
        self._counts[(shift << _BITS) + (time_ns >> shift)] += 1
        self.count += 1
        self.longest = max(self.longest, time_ns)

    def percentile(self, share: float) -> int:
        """0 if it is empty."""
        left = min(self.count - 1, int(share * self.count))
        for bucket, count in enumerate(self._counts):
            left -= count
            if left < 0:
                return min(_middle(bucket), self.longest)
        return 0

    def below(self, time_ns: int) -> int:
        return sum([count for bucket, count in enumerate(self._counts) if _middle(bucket) < time_ns])
