# How varipop reads a file. Each key is the option of that name, and you may change any.
# A column or a code that is not named here is not used.

version: 1
study: matrix

# The text encoding, such as cp1250, if it is not UTF-8, UTF-16 or cp1252.
encoding: utf-8

# What stands between the cells. One of: tab, semicolon, comma, bar, space.
separator: comma

# The row that names the columns, or 0 if there is none.
header_row: 1

# The decimal mark, if 1.234 could be either. One of: point, comma.
decimal: point

# What the file holds: square matrices; a matrix in each row; an entry in each row; a life table;
# or vital rates by stage. One of: square, matrix-rows, entries, life-table, vital-rates.
layout: life-table

# In a table, the column of stages or ages; or of those of origin.
stage: age

# The column of the share, or number, alive at each age.
survivorship: S(x)

# The column of offspring.
fecundity: b(x)
