CREATE TABLE followed (id int PRIMARY KEY)
CREATE ROLE boss SUPERUSER
CREATE SUBSCRIPTION first CONNECTION 'host=127.0.0.1 password=''a b''' PUBLICATION one, "Two" WITH (connect = false, slot_name = slot, synchronous_commit = local)
CREATE SUBSCRIPTION dropped CONNECTION 'host=127.0.0.1' PUBLICATION one WITH (connect = false, slot_name = NONE)
follow
CHECKPOINT
INSERT INTO followed VALUES (1)
follow
ALTER SUBSCRIPTION first SKIP (lsn = '5/A0')
CREATE SUBSCRIPTION second CONNECTION 'host=127.0.0.1' PUBLICATION three WITH (connect = false, slot_name = NONE, disable_on_error = false)
ALTER SUBSCRIPTION second OWNER TO boss
DROP SUBSCRIPTION dropped
