// Times, their notation, and the notches of the axis. A time is a BigInt that counts ticks.

const data = JSON.parse(document.getElementById("data").textContent);
const unit = BigInt(data.unit), limit = BigInt(data.limit), far = BigInt(data.far);
const isDense = unit > 1n, isCalendar = data.scale.startsWith("date");
const dayLength = isDense ? 86400n * unit : 1n;
const steps = data.steps.map(s => ({ ticks: BigInt(s.ticks), offset: BigInt(s.offset), months: BigInt(s.months) }));

const finite = t => -far < t && t < far;
const isOpen = t => isDense && finite(t) && (t & 1n) === 1n;
const startValue = t => (isOpen(t) ? t - 1n : t);
const endValue = t => (isOpen(t) ? t + 1n : t);
const floorDiv = (a, b) => a / b - (a % b < 0n ? 1n : 0n);
const roundUp = (n, m) => -floorDiv(-n, m) * m;
const clamp = (n, lo, hi) => (n < lo ? lo : n > hi ? hi : n);
const padded = (n, digits) => (n < 0 ? "-" + padded(-n, digits) : String(n).padStart(digits, "0"));
const fraction = ticks => (ticks === 0n ? "" : "." + padded(ticks / 2n, 6).replace(/0+$/, ""));

// The calendar repeats after 400 years, which carries Date beyond its own range.
const cycleDays = 146097n, dayMilliseconds = 86400000;

function civil(days) {
  const cycles = floorDiv(days, cycleDays);
  const date = new Date(Number(days - cycles * cycleDays) * dayMilliseconds);
  return { year: BigInt(date.getUTCFullYear()) + 400n * cycles, month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

// firstDay returns the day on which a month starts, counting months from the year 0.
function firstDay(month) {
  const cycles = floorDiv(month, 4800n);
  return BigInt(Date.UTC(2000, Number(month - cycles * 4800n)) / dayMilliseconds) + (cycles - 5n) * cycleDays;
}

function formatTime(t) {
  if (!finite(t)) return t < 0n ? "-inf" : "inf";
  if (isCalendar) {
    const days = floorDiv(t, dayLength), { year, month, day } = civil(days);
    const date = `${padded(year, 4)}-${padded(month, 2)}-${padded(day, 2)}`;
    if (!isDense) return date;
    const rest = t - days * dayLength, seconds = rest / unit;
    const clock = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n].map(n => padded(n, 2)).join(":");
    return `${date}T${clock}${fraction(rest % unit)}Z`;
  }
  if (t < 0n) return "-" + formatTime(-t);
  if (data.clock && t % unit === 0n) return `${t / unit / 60n}:${padded((t / unit) % 60n, 2)}`;
  return t / unit + fraction(t % unit);
}

function formatSpan(lo, hi) {
  return `${isOpen(lo) ? "(" : "["}${formatTime(startValue(lo))},${formatTime(endValue(hi))}${isOpen(hi) ? ")" : "]"}`;
}

function notchTimes(step, lo, hi) {
  const times = [];
  if (step.months === 0n) {
    for (let t = roundUp(lo - step.offset, step.ticks) + step.offset; t <= hi; t += step.ticks) times.push(t);
    return times;
  }
  const { year, month } = civil(floorDiv(lo, dayLength));
  for (let m = roundUp(year * 12n + BigInt(month - 1), step.months); ; m += step.months) {
    const t = firstDay(m) * dayLength;
    if (t > hi) return times;
    if (t >= lo) times.push(t);
  }
}

// notchAt writes t without the parts that are the same at all notches of step.
function notchAt(step, time) {
  const text = formatTime(time), [date, clock] = text.replace("Z", "").split("T");
  if (!isCalendar) return { time, label: text, date: "" };
  if (step.months > 0n) return { time, label: date.slice(0, step.months >= 12n ? -6 : -3), date: "" };
  if (step.ticks >= dayLength) return { time, label: date, date: "" };
  return { time, label: step.ticks >= 60n * unit ? clock.slice(0, 5) : clock, date };
}

const charWidth = 7.3, notchSpacing = 56;

// notches returns the closest round times from lo to hi whose labels have room, or else the two ends.
function notches(lo, hi, pixelsPerTick) {
  for (const step of steps) {
    const room = Number(step.ticks) * pixelsPerTick;
    if (room < notchSpacing) continue;
    const found = notchTimes(step, lo, hi).map(t => notchAt(step, t));
    if (found.length < 2) break;
    if (found.every(n => (Math.max(n.label.length, n.date.length - 1) + 2) * charWidth <= room)) return found;
  }
  return [endValue(lo), startValue(hi)].map(t => notchAt(steps[0], t));
}

