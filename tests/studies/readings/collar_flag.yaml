# How varipop reads a file. Each key is the option of that name, and you may change any.
# A column or a code that is not named here is not used.

version: 1
study: census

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

# The usual time between censuses, in the unit of the times. Dates count in days.
step: 1

# What the rows are: the records of individuals; capture histories; MARK's known fates; or a list
# of captures. One of: records, histories, known-fates, capture-list.
layout: records

# The column, or columns, that say which individual was seen.
id: [id]

# The column of stages, to fit a matrix.
stage: stage

# The column that says who is alive at the next census.
survival: survived

# The column that says who is alive, dead or missing at this one; or columns named for each, such
# as dead,dormant.
status: [censored]

# The codes that mean dead.
dead: [survived=0]

# The codes that mean alive.
alive: [survived=1]

# The codes, or a column of yes and no, for those that left the study with no known fate.
censored: [censored=1]

# Whether one marked as dead was so at the row's census, or died before the next. One of: at,
# before.
death_recorded: before

# The stages in order. A + merges two.
stages: [adult]
