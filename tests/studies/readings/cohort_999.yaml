# How varipop reads a file. Each key is the option of that name, and you may change any.
# A column or a code that is not named here is not used.

version: 1
study: cohort

# The text encoding, such as cp1250, if it is not UTF-8, UTF-16 or cp1252.
encoding: utf-8

# What stands between the cells. One of: tab, semicolon, comma, bar, space.
separator: comma

# The row that names the columns, or 0 if there is none.
header_row: 1

# The decimal mark, if 1.234 could be either. One of: point, comma.
decimal: point

# The column of times or dates; or those of year and month.
time: [month]

# What the numbers in the column of times count. serial is a spreadsheet's dates. One of: year,
# month, week, day, hour, serial.
time_unit: month

# The codes, such as 0 or 999, for not seen.
unseen: ['999']

# The column, or columns, that say which one was measured.
id: [id]

# The column of sizes.
size: length
