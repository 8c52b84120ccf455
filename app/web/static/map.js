// Draws each `ui.map`, and the area picker's. Names are only ever set as text.

const ACCENT = "#0b5cad";
// Up to this many pins are named on the map itself, where there are no streets to go by.
const NAMED_PINS = 20;

function element(tag, text, properties) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function loaded(tag, properties) {
  return new Promise((onload, onerror) => document.head.prepend(element(tag, "", { ...properties, onload, onerror })));
}

// A page that has a map only in its area picker loads Leaflet when that is opened.
const leaflet =
  window.L ??
  Promise.all([
    loaded("link", { rel: "stylesheet", href: "/static/leaflet/leaflet.css" }),
    loaded("script", { src: "/static/leaflet/leaflet.js" }),
  ]);

function nameAndNote(pin) {
  const box = element("div", "");
  box.append(pin.href ? element("a", pin.name, { href: pin.href }) : element("b", pin.name));
  if (pin.note) box.append(element("div", pin.note));
  return box;
}

function letPick(map, spot) {
  const [lat, lon] = ["lat", "lon"].map((name) => document.querySelector(`input[name=${name}]`));
  map.on("click", ({ latlng }) => {
    [lat.value, lon.value] = [latlng.lat, latlng.wrap().lng].map((degrees) => degrees.toFixed(6));
    spot.setLatLng(latlng).addTo(map);
  });
}

function addStreets(map, { url, credit, credit_url: href }, noTiles) {
  const streets = L.tileLayer(url, { maxZoom: 19, referrerPolicy: "strict-origin" }).addTo(map);
  if (credit) {
    const words = href ? element("a", credit, { href }) : element("span", credit);
    L.control.attribution({ prefix: false }).addAttribution(words.outerHTML).addTo(map);
  }
  // The provider is down, or the address is wrong.
  const warning = Object.assign(L.control({ position: "topright" }), { onAdd: () => element("p", noTiles, { className: "notice warning" }) });
  let anyLoaded = false;
  streets.on("tileload", () => (anyLoaded = true));
  streets.on("load", () => (anyLoaded ? warning.remove() : warning.addTo(map)));
}

export async function draw(box, { pins, line, pick, tiles, zoomIn, zoomOut, close, noTiles, wheel = false, describe = nameAndNote }) {
  await leaflet;
  box.hidden = false;
  const map = L.map(box, {
    // A finger need not hit a small pin exactly.
    renderer: L.canvas({ tolerance: 8 }),
    scrollWheelZoom: wheel,
    attributionControl: false,
    zoomControl: false,
    zoomSnap: 0.25,
    maxZoom: 19,
  });
  L.control.zoom({ zoomInTitle: zoomIn, zoomOutTitle: zoomOut }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  if (tiles) addStreets(map, tiles, noTiles);
  const points = pins.map((pin) => [pin.lat, pin.lon]);
  const fit = () => (points.length ? map.fitBounds(points, { padding: [44, 44], maxZoom: 17 }) : map.fitWorld());
  fit();
  // A phone was turned. A map that places an area keeps its view, since the keyboard also resizes it.
  if (!pick) map.on("resize", fit);
  if (line) L.polyline(points, { color: ACCENT, weight: 3, dashArray: "6 6" }).addTo(map);

  const look = { radius: pins.length > 200 ? 4 : 8, color: "#fff", weight: 1.5, fillColor: ACCENT, fillOpacity: 1 };
  for (const pin of pins) {
    const marker = L.circleMarker([pin.lat, pin.lon], look).addTo(map);
    if (!pick) marker.bindPopup(() => describe(pin), { maxWidth: 240 });
    const label = pin.label ?? (!tiles && pins.length <= NAMED_PINS ? pin.name : null);
    if (label) marker.bindTooltip(element("span", label), { permanent: true, direction: "top", offset: [0, -4], opacity: 1 });
  }
  map.on("popupopen", () => box.querySelector(".leaflet-popup-close-button").setAttribute("aria-label", close));
  if (pick) letPick(map, L.circleMarker([0, 0], { radius: 11, color: "#1c2430", fillColor: "#fff", fillOpacity: 1 }));
  return map;
}

for (const box of document.querySelectorAll("[data-map]")) draw(box, JSON.parse(box.dataset.map));
