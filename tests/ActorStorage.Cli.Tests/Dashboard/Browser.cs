using Microsoft.Playwright;

namespace ActorStorage.Cli.Tests.Dashboard;

internal sealed class ChromiumFactAttribute : FactAttribute
{
    public override string Skip => Browser.Program is null ? "chromium is not on the PATH" : null;
}

/// <summary>
/// A page in the machine's own Chromium. It notes script errors, and refuses every request to another origin.
/// </summary>
internal sealed class Browser(IPlaywright playwright, IBrowser chromium, IPage page, List<string> errors)
    : IAsyncDisposable
{
    // Only a failing test waits this long.
    private const float PatienceMilliseconds = 120_000;

    public static string Program { get; } =
        Environment
            .GetEnvironmentVariable("PATH")
            .Split(Path.PathSeparator)
            .SelectMany(_ => new[] { "chromium", "chromium-browser" }, Path.Combine)
            .FirstOrDefault(File.Exists);

    public IPage Page => page;

    public IReadOnlyList<string> Errors => errors;

    public static async Task<Browser> OpenAsync(string link)
    {
        var playwright = await Playwright.CreateAsync();
        var errors = new List<string>();
        var chromium = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Program });
        var page = await chromium.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 1360, Height = 760 },
            }
        );
        page.SetDefaultTimeout(PatienceMilliseconds);
        Assertions.SetDefaultExpectTimeout(PatienceMilliseconds);
        page.PageError += (_, error) => errors.Add(error);
        page.Console += (_, message) =>
            errors.AddRange(message.Text.Contains("Content Security Policy") ? [message.Text] : []);
        await page.RouteAsync(
            url => new Uri(url).Authority != new Uri(link).Authority,
            route =>
            {
                errors.Add($"a request to {route.Request.Url}");
                return route.AbortAsync();
            }
        );
        await page.GotoAsync(link);
        return new Browser(playwright, chromium, page, errors);
    }

    /// <summary>Waits until the element contains the text.</summary>
    public Task Sees(string selector, string text) =>
        Assertions.Expect(page.Locator(selector)).ToContainTextAsync(text);

    /// <summary>Presses Tab until the element has the focus.</summary>
    public async Task TabTo(string selector)
    {
        for (var presses = 0; !await page.EvalOnSelectorAsync<bool>(selector, "it => it.matches(':focus')"); presses++)
        {
            Assert.True(presses < 60, $"Tab never reaches {selector}");
            await page.Keyboard.PressAsync("Tab");
        }
    }

    /// <summary>Saves the page as a picture, if ACTORSTORAGE_SCREENSHOTS names a folder.</summary>
    public async Task SaveScreenshot(string name)
    {
        if (Environment.GetEnvironmentVariable("ACTORSTORAGE_SCREENSHOTS") is [_, ..] folder)
            await page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}.png"), FullPage = true });
    }

    public async ValueTask DisposeAsync()
    {
        await chromium.DisposeAsync();
        playwright.Dispose();
    }
}
