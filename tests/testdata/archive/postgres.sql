CREATE TABLE typed (
  id bigint PRIMARY KEY, small smallint, free numeric, fixed numeric(10,2), wide float8, narrow real, flag boolean,
  padded char(4), name varchar(5), day date, clock time(3), zoned_clock timetz, moment timestamp, instant timestamptz,
  bytes bytea, span interval, doc json, list integer[], u uuid, address inet, bits bit(3),
  up bigint REFERENCES typed(id)
);
INSERT INTO typed VALUES
  (-9223372036854775808, -32768, 1.500, 1.5, '-0', 0.1, true, 'a', 'a ', '0044-03-15 BC', '24:00:00', '10:00:00+05:30',
   'infinity', '2020-01-02 03:04:05.678901+02', '\x00ff', '1 mon -2 days', '{ "a" : 1 }', '{1,NULL}',
   '00000000-0000-0000-0000-000000000001', '10.0.0.1', B'010', 2),
  (2, 0, 'NaN', 0, 'NaN', 'Infinity', false, '', E'\\"\n😀', '12345-01-01', '00:00:00.5', '00:00:00Z',
   '0001-01-01', '-infinity', '', '0', 'null', '{}', NULL, NULL, NULL, -9223372036854775808),
  (3, NULL, 123456789012345678901234567890.000000000000000000001, -0.01, 5e-324, 3.4028235e38, NULL, NULL, NULL, 'infinity', NULL, NULL,
   NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO typed (id, free) VALUES (4, 5), (5, 5.0);

CREATE TABLE keyless (a text, b integer);
INSERT INTO keyless VALUES ('x', 1), ('x', 1), (NULL, NULL), (NULL, NULL);

CREATE TABLE "a ""pair""" ("k/1" text, "k 2" text, u text UNIQUE, PRIMARY KEY ("k 2", "k/1"));
INSERT INTO "a ""pair""" VALUES ('a;b=', '%20', NULL), ('A;B=', '%20', NULL), ('', ' ', '😀');
