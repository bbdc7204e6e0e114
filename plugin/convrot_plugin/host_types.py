"""Names for the objects of the hosts' toolkits, which come without types that Qt, Tk and GTK would share."""

from typing import Any

Widget = Any  # a widget or a window
Event = Any  # what the toolkit says of a click, a key or the wheel
Font = Any
