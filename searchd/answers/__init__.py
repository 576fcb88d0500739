"""One module for each kind of answer: a task for the shards, and the merge of their parts."""
