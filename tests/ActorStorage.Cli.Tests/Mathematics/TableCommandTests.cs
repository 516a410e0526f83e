using System.Text.Json;

namespace ActorStorage.Cli.Tests.Mathematics;

/// <summary>Runs command lines in which FILE stands for a table.</summary>
public abstract class TableCommandTests : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected Task<ToolResult> Run(string line, string table = "", params string[] more) =>
        Tool.Run([
            .. line.Split(' ').Select(word => word == "FILE" ? Folder.Write("table.csv", table) : word),
            .. more,
        ]);

    private protected async Task<JsonElement> Json(string line, string table = "", params string[] more) =>
        (await Run(line + " --json", table, more)).Succeeded().Json;

    private protected async Task AssertRefused(string line, string table, string message)
    {
        var result = await Run(line, table);
        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(message, result.Error);
    }
}
