"""The counter's tab, under the name that the season's view still imports."""

from cropins_gui.ui.season.counter.tab import CounterTab as QuoteTab

__all__ = ["QuoteTab"]
