# Redis, a receiver and workers; see docs/installing.md. The app's credentials come from .env.
x-app: &app
  build: .
  env_file: .env
  restart: unless-stopped
  # Longer than ALLOCFIX_DRAIN_SECONDS.
  stop_grace_period: 30s
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  REDIS_URL: redis://redis:6379
  HOST: 0.0.0.0
  PORT: 3000

services:
  redis:
    image: redis:7-alpine
    # Jobs must survive a restart, and must never be evicted.
    command: ['redis-server', '--appendonly', 'yes', '--maxmemory-policy', 'noeviction']
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: ['CMD', 'redis-cli', 'ping']
      interval: 5s

  receiver:
    <<: *app
    environment:
      <<: *settings
      ALLOCFIX_ROLE: receiver
    ports:
      - '3000:3000'

  worker:
    <<: *app
    environment:
      <<: *settings
      ALLOCFIX_ROLE: worker
    deploy:
      replicas: 2

volumes:
  jobs:
