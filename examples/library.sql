-- A small database to try views on, with library.mapping.yaml.
CREATE TABLE author (
  id INTEGER PRIMARY KEY,
  name VARCHAR(80) NOT NULL,
  born DATE
);
CREATE TABLE publisher (
  id INTEGER PRIMARY KEY,
  name VARCHAR(80) NOT NULL
);
CREATE TABLE book (
  id INTEGER PRIMARY KEY,
  title VARCHAR(200) NOT NULL,
  published INTEGER,
  price DECIMAL(6, 2),
  publisher_id INTEGER,
  FOREIGN KEY (publisher_id) REFERENCES publisher (id)
);
CREATE TABLE book_author (
  book_id INTEGER NOT NULL,
  author_id INTEGER NOT NULL,
  PRIMARY KEY (book_id, author_id),
  FOREIGN KEY (book_id) REFERENCES book (id),
  FOREIGN KEY (author_id) REFERENCES author (id)
);
CREATE TABLE loan (
  book_id INTEGER NOT NULL,
  due DATE NOT NULL,
  FOREIGN KEY (book_id) REFERENCES book (id)
);

INSERT INTO author VALUES (1, 'Jane Austen', '1775-12-16'), (2, 'Jacob Grimm', '1785-01-04'), (3, 'Wilhelm Grimm', '1786-02-24');
INSERT INTO publisher VALUES (1, 'Thomas Egerton'), (2, 'John Murray');
INSERT INTO book VALUES (1, 'Pride and Prejudice', 1813, 9.50, 1), (2, 'Emma', 1815, 8.25, 2), (3, 'Household Tales', 1812, NULL, NULL);
INSERT INTO book_author VALUES (1, 1), (2, 1), (3, 2), (3, 3);
INSERT INTO loan VALUES (2, '2026-03-01'), (3, '2026-03-15');
