using System.Diagnostics;
using System.Text.Json;

namespace ActorStorage.Cli.Tests;

internal sealed record ToolResult(int ExitCode, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public ToolResult Succeeded()
    {
        Assert.True(ExitCode == 0, $"exit code {ExitCode}\n{Error}\n{Output}");
        return this;
    }
}

/// <summary>Runs <c>actorstorage</c> as a user would: in this process where that is enough, or in its own.</summary>
internal static class Tool
{
    public static async Task<ToolResult> Run(params string[] args)
    {
        using StringWriter output = new(),
            error = new();
        var exitCode = await Application.RunAsync(args, output, error);
        return new ToolResult(exitCode, output.ToString(), error.ToString());
    }

    public static Process Start(params string[] args) =>
        Process.Start(
            new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "actorstorage.dll"), .. args])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );

    public static async Task<ToolResult> RunInOwnProcess(params string[] args)
    {
        using var process = Start(args);
        process.StandardInput.Close();
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        return new ToolResult(process.ExitCode, await output, await error);
    }
}
