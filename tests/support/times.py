"""Ways to write a time that need no --time-format."""

from datetime import datetime

MOMENTS = [datetime(2024, 3, 14, 13, 5), datetime(2024, 3, 2, 0, 30), datetime(2024, 3, 2, 12, 0)]
TIME_SPELLINGS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%dT%H:%M:%S+05:30",
    "%Y-%m-%d %H:%M:%S -0800",
    "%Y-%m-%d %H:%M UTC",
    "%Y/%m/%d %H:%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%y %H:%M",
    "%d/%m/%Y %H:%M",
    "%d.%m.%Y, %H:%M",
    "%d-%b-%y %H:%M",
    "%B %d, %Y %I:%M%p",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M",
    "%Y-%m-%d %H:%M:%S,250",
    "%Y-%m-%dT%H:%M+01:00[Europe/Paris]",
    "%Y年%m月%d日 %H:%M",
    "%d.%m.%Y %H:%M Uhr",
    "%d/%b/%Y:%H:%M:%S +0000",
    "%m/%d/%Y %I %p",
    "%a %b %d %H:%M:%S %Y",
    "%a %b %d %H:%M:%S UTC %Y",
]
