-- The tables of Chinook. {n} stands for the number of albums; there are about 50 rows for each.
CREATE FUNCTION draw(i bigint, salt int, n int) RETURNS int LANGUAGE sql IMMUTABLE
  AS 'SELECT 1 + ((hashint8(i * 101 + salt) & 2147483647) % n)';
CREATE FUNCTION word(i bigint, salt int) RETURNS text LANGUAGE sql IMMUTABLE
  AS $$SELECT (ARRAY['Blue', 'Night', 'River', 'Love', 'Stone', 'Fire', 'Rain', 'Road', 'Heart', 'Dream', 'Winter', 'Angel', 'Shadow', 'Gold', 'Train',
    'Moon', 'City', 'Wild', 'Ocean', 'Morning', 'Café', 'Thunder', 'Glass', 'Paper', 'Summer'])[draw(i, salt, 25)]$$;

CREATE TABLE genre (genre_id int NOT NULL, name varchar(120));
INSERT INTO genre SELECT i, 'Genre ' || i FROM generate_series(1, 25) i;
CREATE TABLE media_type (media_type_id int NOT NULL, name varchar(120));
INSERT INTO media_type SELECT i, 'Medium ' || i FROM generate_series(1, 5) i;
CREATE TABLE artist (artist_id int NOT NULL, name varchar(120));
INSERT INTO artist SELECT i, 'The ' || word(i, 1) || 's ' || i FROM generate_series(1, {n} / 4) i;
CREATE TABLE album (album_id int NOT NULL, title varchar(160) NOT NULL, artist_id int NOT NULL);
INSERT INTO album SELECT i, word(i, 2) || ' ' || word(i, 3), draw(i, 4, {n} / 4) FROM generate_series(1, {n}) i;

CREATE TABLE track (track_id int NOT NULL, name varchar(200) NOT NULL, album_id int, media_type_id int NOT NULL, genre_id int,
  composer varchar(220), milliseconds int NOT NULL, bytes int, unit_price numeric(10, 2) NOT NULL);
INSERT INTO track SELECT i, word(i, 5) || ' ' || word(i, 6) || ' ' || word(i, 7), (i + 9) / 10, draw(i, 8, 5), draw((i + 9) / 10, 9, 25),
  CASE WHEN draw(i, 10, 4) > 1 THEN 'A. ' || word(i, 11) END, 60000 + draw(i, 12, 540000), draw(i, 13, 12000000),
  CASE WHEN draw(i, 14, 10) = 1 THEN 1.99 ELSE 0.99 END FROM generate_series(1, {n} * 10) i;

CREATE TABLE employee (employee_id int NOT NULL, last_name varchar(20) NOT NULL, reports_to int);
INSERT INTO employee SELECT i, word(i, 15) || i, nullif(i / 5, 0) FROM generate_series(1, 50) i;
CREATE TABLE customer (customer_id int NOT NULL, first_name varchar(40) NOT NULL, last_name varchar(20) NOT NULL, company varchar(80),
  address varchar(70), city varchar(40), country varchar(40), phone varchar(24), email varchar(60) NOT NULL, support_rep_id int);
INSERT INTO customer SELECT i, word(i, 16), word(i, 17) || 'son', CASE WHEN draw(i, 18, 5) = 1 THEN word(i, 19) || ' Ltd' END,
  i || ' ' || word(i, 20) || ' Street', word(i, 21) || 'ton', 'Country ' || draw(i, 22, 24), '+1 555 ' || i, 'c' || i || '@example.com',
  CASE WHEN draw(i, 23, 10) > 1 THEN draw(i, 24, 50) END FROM generate_series(1, {n}) i;

CREATE TABLE invoice (invoice_id int NOT NULL, customer_id int NOT NULL, invoice_date timestamp NOT NULL, billing_city varchar(40),
  billing_country varchar(40), total numeric(10, 2) NOT NULL);
INSERT INTO invoice SELECT i, draw(i, 25, {n}), timestamp '2021-01-01' + draw(i, 26, 1825 * 24) * interval '1 hour', word(i, 27) || 'ton',
  'Country ' || draw(i, 28, 24), draw(i, 29, 2500) / 100.0 FROM generate_series(1, {n} * 5) i;
CREATE TABLE invoice_line (invoice_line_id int NOT NULL, invoice_id int NOT NULL, track_id int NOT NULL, unit_price numeric(10, 2) NOT NULL, quantity int NOT NULL);
INSERT INTO invoice_line SELECT i, (i + 4) / 5, draw(i, 30, {n} * 10), CASE WHEN draw(i, 31, 10) = 1 THEN 1.99 ELSE 0.99 END, draw(i, 32, 3)
  FROM generate_series(1, {n} * 25) i;

CREATE TABLE playlist (playlist_id int NOT NULL, name varchar(120));
INSERT INTO playlist SELECT i, 'Playlist ' || i FROM generate_series(1, {n} / 20) i;
CREATE TABLE playlist_track (playlist_id int NOT NULL, track_id int NOT NULL);
INSERT INTO playlist_track SELECT DISTINCT 1 + i % ({n} / 20), draw(i, 33, {n} * 10) FROM generate_series(1, {n} * 8) i;

ALTER TABLE genre ADD PRIMARY KEY (genre_id);
ALTER TABLE media_type ADD PRIMARY KEY (media_type_id);
ALTER TABLE artist ADD PRIMARY KEY (artist_id);
ALTER TABLE album ADD PRIMARY KEY (album_id), ADD FOREIGN KEY (artist_id) REFERENCES artist;
ALTER TABLE track ADD PRIMARY KEY (track_id), ADD FOREIGN KEY (album_id) REFERENCES album,
  ADD FOREIGN KEY (media_type_id) REFERENCES media_type, ADD FOREIGN KEY (genre_id) REFERENCES genre;
ALTER TABLE employee ADD PRIMARY KEY (employee_id), ADD FOREIGN KEY (reports_to) REFERENCES employee;
ALTER TABLE customer ADD PRIMARY KEY (customer_id), ADD FOREIGN KEY (support_rep_id) REFERENCES employee;
ALTER TABLE invoice ADD PRIMARY KEY (invoice_id), ADD FOREIGN KEY (customer_id) REFERENCES customer;
ALTER TABLE invoice_line ADD PRIMARY KEY (invoice_line_id), ADD FOREIGN KEY (invoice_id) REFERENCES invoice, ADD FOREIGN KEY (track_id) REFERENCES track;
ALTER TABLE playlist ADD PRIMARY KEY (playlist_id);
ALTER TABLE playlist_track ADD PRIMARY KEY (playlist_id, track_id), ADD FOREIGN KEY (playlist_id) REFERENCES playlist, ADD FOREIGN KEY (track_id) REFERENCES track;

CREATE INDEX ON album (artist_id);
CREATE INDEX ON track (album_id);
CREATE INDEX ON track (genre_id);
CREATE INDEX ON track (media_type_id);
CREATE INDEX ON customer (support_rep_id);
CREATE INDEX ON invoice (customer_id);
CREATE INDEX ON invoice_line (invoice_id);
CREATE INDEX ON invoice_line (track_id);
CREATE INDEX ON playlist_track (track_id);
