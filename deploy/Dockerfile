# From the repository's root:  docker build -f deploy/Dockerfile -t broadsheet .
FROM python:3.12-slim AS build
COPY pyproject.toml README.md LICENSE /source/
COPY pipeline /source/pipeline
RUN python -m venv /opt/broadsheet && /opt/broadsheet/bin/pip install --no-cache-dir "/source[dashboard,ocr]"

FROM python:3.12-slim
# The languages that `read` can OCR, as Debian's packages:  --build-arg LANGUAGES="eng deu frk"
ARG LANGUAGES=eng
RUN apt-get update \
    && apt-get install -y --no-install-recommends $(printf 'tesseract-ocr-%s ' $LANGUAGES) \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/broadsheet /opt/broadsheet
RUN useradd --uid 10001 --create-home broadsheet
USER 10001
WORKDIR /home/broadsheet
ENV PATH=/opt/broadsheet/bin:$PATH \
    NUMBA_CACHE_DIR=/tmp/numba \
    OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1
CMD ["broadsheet", "--help"]
