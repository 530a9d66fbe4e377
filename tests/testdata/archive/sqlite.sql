CREATE TABLE loose (
  id INTEGER PRIMARY KEY, anything, n INTEGER, price NUMERIC(10,2), ratio REAL, flag BOOLEAN,
  day DATE, moment DATETIME, name VARCHAR(3), bytes BLOB, odd "UNSIGNED, BIG); INT",
  up INTEGER REFERENCES loose(id)
);
INSERT INTO loose VALUES
  (1, -0.0, 'many', 1.239, 9e999, 2, '2020-1-2', '2020-01-02T03:04:05.600Z', 'too long', 'text', 1, 2),
  (2, '007', 1.5, 'n/a', 0.1, 'yes', 2459000.5, 1600000000, 'a' || char(0) || 'b', x'', 2, 1),
  (3, x'00ff', -9223372036854775808, 12.50, 5e-324, 1, '2020-01-02', '2020-01-02 03:04', '', x'00', 3, 99),
  (4, 7, 9223372036854775807, 3, -9e999, 0, '2020-01-02 00:00:00', '2020-01-02 03:04:05+05:30', CAST(x'ff' AS TEXT), 1.0, NULL, NULL);

CREATE TABLE keyless (a TEXT, b INTEGER);
INSERT INTO keyless VALUES ('x', 1), ('x', 1), (NULL, NULL), (NULL, NULL);

CREATE TABLE "a ""pair""" ("k/1" TEXT NOT NULL, "k 2" TEXT NOT NULL, u TEXT UNIQUE, PRIMARY KEY ("k 2", "k/1"));
INSERT INTO "a ""pair""" VALUES ('a;b=', '%20', NULL), ('A;B=', '%20', NULL), ('', ' ', '😀');

CREATE TABLE null_key (k TEXT PRIMARY KEY, v TEXT);
INSERT INTO null_key VALUES (NULL, 'a'), (NULL, 'b'), ('k', 'c');

CREATE TABLE misfit_key (k INT NOT NULL PRIMARY KEY, v TEXT, up INT REFERENCES misfit_key(k));
INSERT INTO misfit_key VALUES (1, 'a', 'one'), ('one', 'b', 1);

CREATE TABLE empty (id INTEGER PRIMARY KEY);
