//! Joining the results of shards and of nights.
