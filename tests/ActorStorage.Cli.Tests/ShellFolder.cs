using System.Diagnostics;

namespace ActorStorage.Cli.Tests;

/// <summary>A scratch folder for what only a shell can make: pipes, hard links and names that are not UTF-8.</summary>
internal sealed class ShellFolder : IDisposable
{
    private readonly string _root = Directory.CreateTempSubdirectory("actorstorage-test-").FullName;

    public string this[string relativePath] => Path.Combine(_root, relativePath);

    /// <returns>What the script printed. It must succeed.</returns>
    public string Shell(string script)
    {
        var result = Start("sh", ["-ec", script]);
        return result.Succeeded().Output;
    }

    /// <summary>Every name with its inode and time, and every file's checksum.</summary>
    public string Snapshot() => Shell("find . -printf '%p %i %T@\\n' | sort; find . -type f -exec cksum {} + | sort");

    /// <summary>Runs the tool in this folder, bound by file permissions even when the tests run as root.</summary>
    public ToolResult RunUnprivileged(params string[] args)
    {
        string[] tool = [Path.Combine(AppContext.BaseDirectory, "actorstorage.dll"), .. args];
        return Environment.IsPrivilegedProcess
            ? Start("setpriv", ["--bounding-set=-dac_override,-dac_read_search", "dotnet", .. tool])
            : Start("dotnet", tool);
    }

    public void Dispose() => Shell("chmod -R u+rwx .; rm -rf \"$PWD\"");

    private ToolResult Start(string program, string[] args)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, args)
            {
                WorkingDirectory = _root,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new ToolResult(process.ExitCode, output, error.GetAwaiter().GetResult());
    }
}
