// Until the widget takes over, and if it never does: shows the page anew when the status changes
// or money comes.
// It asks every 5 s for ten minutes, then less and less often, and stops after about a day.
const again = document.querySelector(".again");
async function watch(polls) {
  if (!again.isConnected) return;
  const isLast = polls >= 134;
  const pause = 5000 * 2 ** Math.max(0, polls - 120);
  if (!isLast) setTimeout(watch, pause, document.hidden ? polls : polls + 1);
  if (document.hidden) return;
  const view = await fetch(`${again.pathname}/view`)
    .then((response) => response.ok && response.json())
    .catch(() => false);
  if (!view || !again.isConnected) return;
  const shown = JSON.parse(document.querySelector(".screen").dataset.view);
  if (["status", "received", "under_review"].some((name) => view[name] !== shown[name]))
    location.replace(again.href);
}
setTimeout(watch, 5000, 0);
