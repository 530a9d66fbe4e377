-- BLIND stands for a type of text whose comparisons ignore case, and EXACT for one whose comparisons ignore nothing.
CREATE TABLE tag (code EXACT NOT NULL PRIMARY KEY, label BLIND, weight DOUBLE PRECISION);
INSERT INTO tag VALUES ('a', 'Red', 1.5), ('A', 'red', 0.1), ('a ', 'red ', 1e100), ('a/b', 'réd', -2), ('é ü', NULL, 0), ('50%', '', NULL),
  ('1', '1', 1), ('01', 'it''s "x"', 1.5), ('', 'empty', 2.5e-7), ('xCONTROLy', 'xCONTROLy', 3), ('😀', '😀', 3);

CREATE TABLE team (name BLIND NOT NULL PRIMARY KEY, motto BLIND);
INSERT INTO team VALUES ('Red', 'red'), ('blue', 'Blue'), ('a', 'A'), ('a/b', NULL), ('2', '2');

CREATE TABLE room (building VARCHAR(10) NOT NULL, num INTEGER NOT NULL, name VARCHAR(20), PRIMARY KEY (building, num));
INSERT INTO room VALUES ('a', 11, 'Hall'), ('a1', 1, 'Hall'), ('a-1', 1, 'Attic'), ('a-', 1, NULL), ('a', -1, 'Cellar'), ('b;c', 2, 'red');

CREATE TABLE person (
  id INTEGER NOT NULL PRIMARY KEY, name BLIND NOT NULL, boss INTEGER, team BLIND, building VARCHAR(10), num INTEGER,
  born DATE, seen MOMENT, pay DECIMAL(8, 2), active BOOLEAN, shoe VARCHAR(10), page VARCHAR(60),
  FOREIGN KEY (boss) REFERENCES person (id), FOREIGN KEY (team) REFERENCES team (name), FOREIGN KEY (building, num) REFERENCES room (building, num));
INSERT INTO person VALUES
  (1, 'Ann', NULL, 'Red', 'a', 11, '1990-01-31', '2023-06-01 10:00:00', 10.50, TRUE, '7', 'http://e/person/2'),
  (2, 'ann', 1, 'RED', 'a1', 1, '1990-01-31', '2023-06-01 10:00:00.25', 10.00, FALSE, '07', 'http://e/tag/a%2Fb'),
  (3, 'Ann ', 2, 'blue', 'a', NULL, NULL, NULL, NULL, NULL, '10', 'person/1'),
  (10, 'Bob', 2, NULL, NULL, 1, '2001-12-01', '1999-12-31 23:59:59', -0.25, TRUE, NULL, 'http://e/person/01'),
  (-4, 'Red', 10, 'a/b', 'b;c', 2, '1970-01-01', NULL, 0, FALSE, '+7', NULL);
UPDATE person SET boss = 3 WHERE id = 1;

CREATE TABLE note (person INTEGER, tag EXACT, body BLIND, lang VARCHAR(2));
INSERT INTO note VALUES (1, 'a', 'hello', 'en'), (1, 'a', 'hello', 'en'), (1, 'A', 'Hello', 'en'), (2, 'a ', 'hello', 'fr'), (2, 'a/b', 'salut', 'fr'),
  (99, 'gone', 'hello ', 'en'), (NULL, 'a', 'orphan', 'en'), (3, NULL, NULL, 'en'), (10, '01', 'Ann', NULL), (10, 'xCONTROLy', 'xCONTROLy', 'en');
