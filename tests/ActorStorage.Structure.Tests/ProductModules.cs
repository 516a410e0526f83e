using Mono.Cecil;

namespace ActorStorage.Structure.Tests;

/// <summary>The compiled projects of the product, read without being loaded.</summary>
internal static class ProductModules
{
    public static IEnumerable<ModuleDefinition> All
    {
        get
        {
            var resolver = new DefaultAssemblyResolver();
            resolver.AddSearchDirectory(AppContext.BaseDirectory);
            return Directory
                .GetFiles(AppContext.BaseDirectory, "*.dll")
                .Where(path => Path.GetFileName(path).StartsWith("actorstorage", StringComparison.OrdinalIgnoreCase))
                .Where(path => !path.EndsWith(".Tests.dll", StringComparison.Ordinal))
                .Select(path => ModuleDefinition.ReadModule(path, new() { AssemblyResolver = resolver }));
        }
    }
}
