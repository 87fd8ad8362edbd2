"""The open weld fatigue workbook of Deng et al. (2025). See docs/weld-workbook.md."""

from fatigue_db.exchange.datasets.wfd.reader import read_wfd

__all__ = ["read_wfd"]
