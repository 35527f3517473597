"""From formulas to numbers: functions, certified tables and filter taps."""
