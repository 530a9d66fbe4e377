# relrdf with its catalog and stores in PostgreSQL; see docs/deployment.md.
services:
  relrdf:
    build: .
    environment:
      RELRDF_DB: postgres://relrdf@postgres:5432/relrdf
      # Outside the URL, the password needs no percent-encoding.
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    ports:
      - "127.0.0.1:7878:7878"
    volumes:
      - data:/data
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 1m
    restart: unless-stopped

  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: relrdf
      POSTGRES_DB: relrdf
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - postgres:/var/lib/postgresql
    # Parallel queries need more than Docker's 64 MB.
    shm_size: 1gb
    healthcheck:
      # Over TCP, since the server that sets the database up listens only on a socket.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=relrdf", "--dbname=relrdf"]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  data:
  postgres:
