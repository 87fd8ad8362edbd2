"""Finds series that share their tests. Works on arrays, with no database.

`pairs.find_pairs` is the entry point. `pool` stores the tests, `neighbours` shortlists pairs of
series at the usual factors in stress and `scales` at any other, `score` rates how well their tests
agree, `authors` compares their authors, and `evidence` explains the result in words.
"""
