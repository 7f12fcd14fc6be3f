# How varipop reads a file. Each key is the option of that name, and you may change any.
# A column or a code that is not named here is not used.

version: 1
study: survey

# The text encoding, such as cp1250, if it is not UTF-8, UTF-16 or cp1252.
encoding: utf-8

# What stands between the cells. One of: tab, semicolon, comma, bar, space.
separator: comma

# The row that names the columns, or 0 if there is none.
header_row: 1

# The decimal mark, if 1.234 could be either. One of: point, comma.
decimal: point

# The column of times or dates; or those of year and month.
time: [date]

# The usual time between censuses, in the unit of the times. Dates count in days.
step: 1

# The column, or columns, that say which place was scored.
site: [plot]

# The column of density states.
state: state

# Every state, from lowest to highest. 0-4 is a range, and a + merges two.
states: ['0', '1', '2']

# Which of a site's visits in one year stands for that year. One of: max, first, last.
repeat_visits: max
