using System.IO.Hashing;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Runs;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Journal.Replay;

/// <summary>
/// Finds out whether a re-execution differs because the input folder has changed, and not because the log has.
/// </summary>
internal static class InputChanges
{
    /// <returns>The first change to the folder, in words; null if it is as the run stored it.</returns>
    public static string? FirstIn(RecordedRun run, InputFolder folder, RunInput now)
    {
        var files = now.Files.ToDictionary(file => file.Name);
        var stored = 0;
        var events = run.Entries().Select(numbered => (numbered.Entry as EventEntry)?.Event);
        foreach (var before in events.OfType<FileStored>().Take(folder.Files))
        {
            stored++;
            if (!files.Remove(before.Name, out var file))
                return WhyAbsent(before.Name, now);
            if (!HasSameBytes(file, before.File))
                return $"{UserText.Quote(before.Name)} has other contents";
        }
        // A run that was interrupted while it stored the folder has no record of the later files.
        if (now.Files.Count == folder.Files)
            return null;
        if (stored == folder.Files)
            return $"{UserText.Quote(files.Keys.Min(StringComparer.Ordinal)!)} is new";
        return $"it held {folder.Files} files, and now holds {now.Files.Count}";
    }

    private static string WhyAbsent(string name, RunInput now) =>
        now.Skipped.FirstOrDefault(entry => $"{name}/".StartsWith($"{entry.Name}/", StringComparison.Ordinal))
            is { } skipped
            ? $"{UserText.Quote(skipped.Name)} is now left out: {skipped.Reason}"
            : $"{UserText.Quote(name)} is missing";

    private static bool HasSameBytes(InputFile file, StoredFile stored)
    {
        var checksum = new XxHash128();
        using (var bytes = file.Open())
            checksum.Append(bytes);
        return stored.Blobs is [var blob] && blob.Checksum == Convert.ToHexStringLower(checksum.GetCurrentHash());
    }
}
