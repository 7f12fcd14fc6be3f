# How varipop reads a file. Each key is the option of that name, and you may change any.
# A column or a code that is not named here is not used.

version: 1
study: counts

# The text encoding, such as cp1250, if it is not UTF-8, UTF-16 or cp1252.
encoding: utf-8

# What stands between the cells. One of: tab, semicolon, comma, bar, space.
separator: comma

# The row that names the columns, or 0 if there is none.
header_row: 1

# The decimal mark, if 1.234 could be either. One of: point, comma.
decimal: point

# The column of times or dates; or those of year and month.
time: [year]

# What the numbers in the column of times count. serial is a spreadsheet's dates. One of: year,
# month, week, day, hour, serial.
time_unit: year

# The column of counts.
count: count

# What that column holds: numbers of individuals, an index of them, or their logarithms. One of:
# numbers, index, ln, log10.
measure: numbers

# The column of effort, such as hours, by which counts are divided.
effort: transects
