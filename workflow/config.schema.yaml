$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [version, scale, seed]
properties:
  version:
    description: This release reads versions 1 and 2 of the configuration.
    const: 2
  scale:
    description: The scale is full (the papers' replicates) or quick (few).
    enum: [full, quick]
  seed:
    description: The seed is a whole number from 0 up.
    type: integer
    minimum: 0
  replicates:
    description: This multiplies the replicates of every experiment, by 1 to 100.
    type: integer
    minimum: 1
    maximum: 100
  output:
    description: This is the folder for results; its name may not hold braces.
    type: string
    pattern: "^[^{}]+$"
  papers:
    description: List the papers' keys, as in papers=[pfister2003].
    type: array
    uniqueItems: true
    items: {type: string}
  parameters:
    description: Give parameters by paper and name.
    type: object
    additionalProperties:
      description: Give each parameter as name and value.
      type: object
  inputs:
    description: Give optional files by name, under a paper or under backtests.
    type: object
    additionalProperties:
      type: object
      additionalProperties: {type: string}
  database:
    description: >-
      Give a file of COMPADRE or COMADRE, or a list of them; or `file` with options beside it.
    type: [string, array, object, boolean]
    not: {const: true}
    items: {type: string}
    required: [file]
    additionalProperties: false
    properties:
      file: {type: [string, array], minItems: 1, items: {type: string}}
      where: {type: [string, array], items: {type: string}}
      matrix: {type: string}
      fertility: {type: string}
      fertility_cells: {type: [string, array], items: {type: string}}
      encoding: {type: string}
  studies:
    description: >-
      Give each study by name, with its kind, its file and any options of its command;
      false switches one off, or all.
    type: [object, boolean]
    not: {const: true}
    additionalProperties:
      description: Give the study's kind and file, or false to switch it off.
      type: [object, boolean, string, "null"]
  examples:
    description: With false, the studies named example_... are left out.
    type: boolean
