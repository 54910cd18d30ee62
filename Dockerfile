FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    PIP_NO_CACHE_DIR=1 \
    PIP_DISABLE_PIP_VERSION_CHECK=1 \
    QUAYPLAN_CACHE_DIR=/var/cache/quayplan

WORKDIR /src
COPY requirements.txt ./
RUN pip install --requirement requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY app app
COPY workers workers
COPY migrations migrations
RUN pip install --no-deps . \
    && useradd --uid 10001 --no-create-home quayplan \
    && install -d -o quayplan /var/cache/quayplan /data

USER 10001
WORKDIR /data
VOLUME /data
# The kernels are for this processor. On another, the first start compiles them again.
RUN python -m app.precompile

EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=180s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
ENTRYPOINT ["quayplan"]
CMD ["serve", "--host", "0.0.0.0"]
