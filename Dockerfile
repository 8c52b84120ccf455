FROM python:3.11-slim

RUN useradd --create-home --uid 10001 baybook
COPY . /src
RUN pip install --no-cache-dir --constraint /src/requirements.lock /src && rm -r /src

USER 10001
WORKDIR /home/baybook
ENV PYTHONUNBUFFERED=1
EXPOSE 8000
CMD ["baybook", "api", "--host", "0.0.0.0"]
