SELECT subname, subowner::regrole, subenabled, subdisableonerr, subconninfo, subslotname, subsynccommit, subpublications, subskiplsn FROM pg_subscription ORDER BY 1
SELECT srrelid::regclass, srsubstate FROM pg_subscription_rel
SELECT subname, latest_end_lsn, extract(epoch FROM latest_end_time) FROM pg_stat_subscription ORDER BY 1
SELECT name, state, error FROM anker_subscriptions ORDER BY 1
ALTER SUBSCRIPTION first SKIP (lsn = '2/0')
DROP ROLE boss
