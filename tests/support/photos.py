"""Made-up photos."""

from io import BytesIO

from PIL import Image


def picture(size=(400, 300), kind="JPEG", mode="RGB", **options):
    """Its left half is black and its right half white."""
    image = Image.new("L", size, 255)
    image.paste(0, (0, 0, size[0] // 2, size[1]))
    image.convert(mode).save(file := BytesIO(), kind, **options)
    return file.getvalue()


def photo_path(violation):
    return f"/v1/enforcement/violations/{violation['id']}/photo"


def send_photo(client, violation, content):
    headers = {"Authorization": f"Bearer {client.key}"}
    return client.http.put(photo_path(violation), content=content, headers=headers)
